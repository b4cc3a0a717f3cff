"""The same dispatch windows as truebid clears, in other tools."""
