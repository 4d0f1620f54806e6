"""What is learned: ICERs, acceptability, value of information, figures and the report."""
