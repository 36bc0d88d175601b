label: Card
effects:
  - focal_point_scale_and_crop: { width: 600, height: 400 }
