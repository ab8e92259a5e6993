"""The algebra of networks in S-parameters, which stay finite for ideal throughs, opens and shorts."""
