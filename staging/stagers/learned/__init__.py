"""The learned stager: measures per epoch, small networks over them, and their weights."""
