"""Simulating circuit families on this machine."""
