"""What both searches stand on: ranks, the lists spread over them, and the resumable run."""
