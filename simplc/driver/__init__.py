"""What stands between the stages and the tools: a compilation, and the engines that run it."""
