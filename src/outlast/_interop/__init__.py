"""Between other libraries' models and our distributions."""
