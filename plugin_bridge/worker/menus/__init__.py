"""What the navigator can ask for from the chart's menus, and the dialogs that follow."""
