"""Indonesian."""

LEADING = "dr drs prof Ir Bpk sdr Hj Jl hlm a.n yth"
CLOSING = "dll dsb dst dkk"
