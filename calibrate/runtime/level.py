"""The confidence level of every interval that is reported."""

LEVEL = 0.9
