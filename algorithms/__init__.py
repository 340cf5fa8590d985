"""The Processing algorithms: one a file, in folders named like core's, on the frame that the modules here make."""
