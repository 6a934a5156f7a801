"""Sizes, ages, growth and condition."""
