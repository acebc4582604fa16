"""The look-ahead, which is the `predictive` method. It is this project's addition to the paper.

Every agent holds a feasible plan that is clear of the other agents' plans. A step goes through
four folders, each of which uses only those before it: `predict`, `check`, `search` and `decide`.
Begin reading at `decide/step.py`. docs/lookahead.md walks through one step.

These words have a meaning of their own here:

limit       The distance that two bodies must keep: a separation, or a safety radius.
plan        A manoeuvre: turn to a heading, hold it, and turn back onto the planner's course.
path        The predicted motion of a body, as timed straight pieces with error bounds.
detour      The time during which an agent follows its plan in place of the nominal command.
scale       The size of a conflict, m: about the larger of the limit and the turn radius.
time scale  The time that the agent takes to cover one scale, s.
slack       The least predicted distance beyond the limit and the safety margins, m.
            A path is *clear* if its slack is not negative.
buffer      Room beyond the safety margins that gives the decisions hysteresis, m.
shore       The boundary of the open water that the zones leave.
tick        The time for which one command is held: normally one period.
line        The index of a body in the tables of a step.

Every threshold is a named constant beside the code that uses it. Its comment gives the unit and
the purpose. Few of the values can be derived, so judge a change to one with `make campaign`.
"""
