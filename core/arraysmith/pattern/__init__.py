"""The field engine: far fields of any array, in any directions."""
