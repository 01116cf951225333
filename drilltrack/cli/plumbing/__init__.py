"""What the commands share: options, printing and questions."""
