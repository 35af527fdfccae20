"""The `Distribution` abstraction, the component families, and laws made of other laws."""
