"""Adult returns by cohort, and smolts per spawner."""
