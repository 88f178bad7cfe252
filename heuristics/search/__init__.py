"""The method `search`: iterated greedy, after Ruiz and Stützle (2007), EJOR 177."""
