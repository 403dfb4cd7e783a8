"""The papers' tables, rebuilt. Each section is a function that yields paragraphs of Markdown."""
