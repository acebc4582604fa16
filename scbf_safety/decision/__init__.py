"""From the picture and the planners' commands to a speed and a turn rate for each agent."""
