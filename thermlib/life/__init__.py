"""What the questions share: the life fit and its checks, use conditions, and verdicts."""
