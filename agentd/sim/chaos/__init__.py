"""Random faults under call load, with the invariants checked throughout and recovery demanded afterwards."""
