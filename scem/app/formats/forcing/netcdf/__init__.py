"""Forcing from NetCDF 3 and 4, by the CF, UGRID and common model conventions."""
