"""Which stop its buses need: `brief` has the question, `search` makes the runs, and `answer` judges them."""
