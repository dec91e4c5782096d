"""From a file's bytes to lines, words and nested lists, with no regard to what they mean."""
