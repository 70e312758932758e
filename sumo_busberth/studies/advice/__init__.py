"""What should change on a line: `proposals` has the ideas, `search` tries them, and `study` runs it."""
