"""The app: web pages over the same tasks as the command line, served locally or in a browser."""
