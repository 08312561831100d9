"""Train the stagers and measure them against polysomnography."""
