"""The steps that turn a simulated pack into its result and its warnings. Every kind of duty shares them."""
