"""`Distribution`, its contract with subclasses, and the methods that follow from that."""
