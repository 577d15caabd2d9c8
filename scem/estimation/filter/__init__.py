"""The Kalman filter: its state, dynamics and error sizes."""
