"""The page for planners, which `dfsp serve` opens. It says order for job, and site for factory."""
