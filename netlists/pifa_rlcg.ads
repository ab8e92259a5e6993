; Subcircuit pifa, written by rf-synth
; Source: pifa_table2.s1p
; Band: 2 MHz to 4 GHz
; Model: Y parameters, order 12
; Error of S: RMS 9.72e-16, worst 4.24e-15
; Passivity: passive at all frequencies (proved)
; Ports: 1, with z0 = 50 ohm
; Pins: one for each port; ground is node 0
; Circuit: rlcg, 13 R, 6 L, 7 C (7 negative)
; Noise: none: the negative resistors would give a wrong one in ads; use --topology state-space for noise
define pifa ( p1 )
R:R0 p1 0 R=2480.000000000084 Noise=no
C:C0_ p1 0 C=3.6000000000000175e-13
R:R1 n1a n1b R=1.6299999999999981 Noise=no
L:L1 p1 n1a L=1.3579999999999992e-08
C:C1 n1b 0 C=1.0004770000000027e-08
R:Rp1 n1b 0 R=2.9999999999999902 Noise=no
R:R2 n2a n2b R=37.53999999999986 Noise=no
L:L2 p1 n2a L=1.0758999999999983e-07
C:C2 n2b 0 C=2.620000000000004e-13
R:Rp2 n2b 0 R=-100130.00000000735 Noise=no
R:R3 n3a n3b R=20.040000000000084 Noise=no
L:L3 p1 n3a L=1.6480000000000006e-08
C:C3 n3b 0 C=6.299999999999997e-13
R:Rp3 n3b 0 R=-1912.9999999999873 Noise=no
R:R4 n4a n4b R=-16430.999999997923 Noise=no
L:L4 p1 n4a L=-3.553999999999673e-07
C:C4 n4b 0 C=-1.3000000000002043e-15
R:Rp4 n4b 0 R=17679.99999999785 Noise=no
R:R5 n5a n5b R=30.880000000002813 Noise=no
L:L5 p1 n5a L=2.282999999999982e-08
C:C5 n5b 0 C=2.70000000000002e-13
R:Rp5 n5b 0 R=-63919.999999855536 Noise=no
R:R6 n6a n6b R=3.1099999999999697 Noise=no
L:L6 p1 n6a L=4.969999999999997e-09
C:C6 n6b 0 C=4.900000000000001e-13
R:Rp6 n6b 0 R=-71240.00000001588 Noise=no
end pifa
