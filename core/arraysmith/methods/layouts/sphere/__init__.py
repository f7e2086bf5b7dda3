"""The random spherical array of Bulkin and Tersin: `placement` draws it, and `search` lowers its sidelobes."""
