"""From a file's text to lines, words, cells and nested lists, with no regard to what they mean."""
