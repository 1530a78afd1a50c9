"""The numerical study of Zeng, Sun and Yuan (arXiv:2109.15304), repeated on compiled circuits."""
