"""`python -m benchmarks.disturbances`. It takes about a minute."""

from benchmarks.disturbances.measure import main

main()
