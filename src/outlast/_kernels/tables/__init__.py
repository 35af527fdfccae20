"""Evaluation of stored tables, shared with the C evaluator that users embed."""
