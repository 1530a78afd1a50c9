"""FCIDUMP files (Knowles and Handy, Comput. Phys. Commun. 54, 75), and their many dialects."""
