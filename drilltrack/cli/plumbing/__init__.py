"""Code that the commands share: options, printing, questions and next steps."""
