"""The linear model that every method is built on, and its optimisers."""
