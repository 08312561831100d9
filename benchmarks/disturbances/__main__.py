"""`python -m benchmarks.disturbances`. It trains six networks, in about eight minutes."""

from benchmarks.disturbances.measure import main

main()
