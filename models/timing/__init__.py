"""The best starts for given sequences, where energy is priced by the hour."""
