"""What the views share: access, sign-in, request limits and wording."""
