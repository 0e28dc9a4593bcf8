"""From a file's bytes to rows, arrays or trees, whatever they describe."""
