"""The steps in order: plan, pass over the frames, conclude."""
