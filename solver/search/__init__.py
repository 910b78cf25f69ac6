"""The search methods. They know keys and costs, and nothing of any planner."""
