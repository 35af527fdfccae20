"""The renewal equations of the repairable pair."""
