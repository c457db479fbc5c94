"""Results on disk. docs/formats.md describes them."""
