"""Who is simulated: sampling people, patient files, life tables and family networks."""
