"""The interface of a policy, ours and the user's."""
