//! Finds the encoding of text files as people have them.
