"""Line drawings of a result: its plates, and a system of linked duties."""
