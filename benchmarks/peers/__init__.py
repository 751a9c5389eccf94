"""What a user would otherwise pick. Each returns sequences, which rdsa then scores."""
