"""Decide: give each agent the nominal command, its committed plan or a new one."""
