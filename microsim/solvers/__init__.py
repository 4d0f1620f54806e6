"""The solvers: each turns a program into tables and instructions, and runs them through a kernel."""
