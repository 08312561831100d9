"""Heart rate variability, and what it says about stress and recovery. numpy alone."""
