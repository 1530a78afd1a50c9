"""OpenQASM 2 and 3. The reference parser gives the syntax tree, and its meaning is given here."""
