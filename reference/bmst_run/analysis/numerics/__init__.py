"""The numerical methods behind the bounds, the EDEFs and the capacity."""
